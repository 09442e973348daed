//! Compiles `heaptape.h` as a library. `CC`, `CFLAGS` and `AR` are honoured, and `VULKAN_SDK` is searched for Vulkan's headers.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

fn tool(variable: &str, usual: &str) -> Command {
    println!("cargo:rerun-if-env-changed={variable}");
    let given = env::var(variable).unwrap_or_else(|_| usual.to_owned());
    // It is a path, which may have spaces, or else a command such as "ccache cc".
    if Path::new(&given).is_file() {
        return Command::new(given);
    }
    let mut words = given.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(usual));
    command.args(words);
    command
}

fn run(command: &mut Command) {
    match command.status() {
        Ok(status) if status.success() => {}
        outcome => panic!("{command:?} failed: {outcome:?}. This crate needs a C compiler and Vulkan's headers: libvulkan-dev, or the Vulkan SDK."),
    }
}

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let msvc = env::var("CARGO_CFG_TARGET_ENV").as_deref() == Ok("msvc");
    let object = out.join("heaptape.o");
    let mut compile = tool("CC", if msvc { "cl" } else { "cc" });
    compile.args(["-c", "-O2", "-DHEAPTAPE_LIBRARY"]);
    compile.args(env::var("CFLAGS").unwrap_or_default().split_whitespace());
    if let Some(sdk) = env::var_os("VULKAN_SDK") {
        compile.arg("-I").arg(Path::new(&sdk).join("include"));
    }
    if msvc {
        run(compile
            .args(["-MD", "-Tcheaptape.h"])
            .arg(format!("-Fo{}", object.display())));
        run(tool("AR", "lib")
            .arg(format!("-OUT:{}", out.join("heaptape.lib").display()))
            .arg(&object));
    } else {
        run(compile
            .args(["-fPIC", "-xc", "heaptape.h", "-o"])
            .arg(&object));
        run(tool("AR", "ar")
            .arg("crs")
            .arg(out.join("libheaptape.a"))
            .arg(&object));
    }
    println!("cargo:rerun-if-changed=heaptape.h");
    println!("cargo:rustc-link-search=native={}", out.display());
    println!("cargo:rustc-link-lib=static=heaptape");
}
