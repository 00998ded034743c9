fn main() -> std::process::ExitCode {
    tasks::main()
}
