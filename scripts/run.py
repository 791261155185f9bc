"""What run.cmd runs on Windows: installs Brinkwatch into .venv if needed, and starts it. It needs only Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def _has_pip(python: Path) -> bool:
    return python.exists() and subprocess.run([python, "-m", "pip", "--version"], capture_output=True).returncode == 0


def _installed_python(root: Path, is_windows: bool) -> Path:
    """Installs again whenever pyproject.toml has changed."""
    environment, project = root / ".venv", root / "pyproject.toml"
    python = environment / ("Scripts/python.exe" if is_windows else "bin/python")
    if not _has_pip(python):
        subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
    record = environment / "installed-app"
    if not record.exists() or record.read_bytes() != project.read_bytes():
        print("Installing Brinkwatch into .venv, which takes a minute the first time.", file=sys.stderr)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--editable", root], check=True)
        shutil.copyfile(project, record)
    return python


def main(arguments: list[str], root: Path = ROOT, is_windows: bool = os.name == "nt") -> int:
    try:
        # -P keeps the current folder, which may hold anything, off the import path.
        command = [_installed_python(root, is_windows), "-P", "-m", "brinkwatch", *arguments]
        return subprocess.run(command).returncode
    except subprocess.CalledProcessError as error:
        print("Brinkwatch could not be installed. The lines above say why.", file=sys.stderr)
        return error.returncode
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
