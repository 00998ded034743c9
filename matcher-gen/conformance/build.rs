#[path = "src/random/mod.rs"]
#[allow(dead_code)]
mod random;

use matcher_gen::Set;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=sets");
    let out = std::env::var("OUT_DIR")?;
    for (name, workload) in [
        ("patterns", random::COMPILED_PATTERNS),
        ("core_patterns", random::COMPILED_CORE),
        ("rules", random::COMPILED_RULES),
        ("joins", random::COMPILED_JOINS),
        ("systems", random::COMPILED_SYSTEMS),
        ("decisions", random::COMPILED_DECISIONS),
        ("big", random::COMPILED_BIG),
    ] {
        Set::from_json(&workload.generate().set)?.write_module(format!("{out}/{name}.rs"))?;
    }
    for seed in random::algebras::COMPILED_SEEDS {
        Set::from_ron(&random::algebras::set(seed))?.write_module(format!("{out}/algebra_{seed}.rs"))?;
    }
    for name in ["awkward", "cliffs", "collisions", "conditions", "family", "instructions", "promises", "trees"] {
        Set::load(format!("sets/{name}.ron"))?.write_module(format!("{out}/{name}.rs"))?;
    }
    Ok(())
}
