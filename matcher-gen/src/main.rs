fn main() -> std::process::ExitCode {
    matcher_gen::internal::main()
}
