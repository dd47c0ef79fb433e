"""Builds the wheel and the stand-alone `iluff` program for this platform, into `dist/`.

It needs Rust, a C compiler and Python, and installs its other tools under `target/`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from environments import create_environment, program

ROOT = Path(__file__).resolve().parents[1]
DIST = ROOT / "dist"
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
LICENCES = "LICENSE-APACHE", "LICENSE-MIT", "crates/iluff-cli/LICENSE-FONT"

# On Linux, Zig links against this old C library, so that the files run on any newer one.
ON_LINUX = sys.platform == "linux"
GLIBC = "2.17"


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, cwd=ROOT)


def install_tools() -> None:
    scripts = create_environment(TARGET / "release-tools")
    requirements = Path(__file__).with_name("requirements.txt")
    run(scripts / program("python"), "-m", "pip", "install", "--quiet", "-r", requirements)
    os.environ["PATH"] = f"{scripts}{os.pathsep}{os.environ['PATH']}"


def host_platform() -> str:
    """Such as x86_64-unknown-linux-gnu."""
    return subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()


def build_wheel(platform: str) -> None:
    manylinux = f"manylinux_{GLIBC.replace('.', '_')}"
    portable = ["--zig", "--compatibility", manylinux] if ON_LINUX else []
    arguments = "--release", "--locked", "--strip", "--target", platform, *portable
    run("maturin", "build", *arguments, "--out", DIST)


def build_program(platform: str) -> Path:
    build, target = ("zigbuild", f"{platform}.{GLIBC}") if ON_LINUX else ("build", platform)
    # Without this, the program would need Microsoft's C runtime to be installed.
    static_runtime = "target.'cfg(windows)'.rustflags=['-Ctarget-feature=+crt-static']"
    arguments = "--release", "--locked", "--target", target, "--config", static_runtime
    run("cargo", build, *arguments, "--package", "iluff-cli")
    return TARGET / platform / "release" / program("iluff")


def pack(built: Path, platform: str) -> None:
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text())
    name = f"iluff-{manifest['workspace']['package']['version']}-{platform}"
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, name)).mkdir()
        for path in built, *(ROOT / name for name in ("README.md", *LICENCES)):
            shutil.copy(path, folder)
        shutil.make_archive(str(DIST / name), "zip" if os.name == "nt" else "gztar", scratch, name)


def main() -> None:
    install_tools()
    shutil.rmtree(DIST, ignore_errors=True)
    platform = host_platform()
    build_wheel(platform)
    pack(build_program(platform), platform)
    print(*sorted(DIST.iterdir()), sep="\n")


if __name__ == "__main__":
    main()
