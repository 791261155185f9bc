# Sourced by run and test: makes .venv, and installs the package again whenever pyproject.toml changes.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# Without stored bytecode, every start would compile the app and its libraries again.
unset PYTHONDONTWRITEBYTECODE

find_python() {
  for name in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$name"
      return
    fi
  done
  echo "Brinkwatch needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
  return 1
}

with_pip() { .venv/bin/python -m pip install --quiet "$@"; }

# uv takes seconds where pip takes minutes. It reads none of pip's settings, so it is told of a private index.
with_uv() {
  local index
  index=${PIP_INDEX_URL:-$(.venv/bin/python -m pip config get global.index-url 2>/dev/null || true)}
  with_pip uv && .venv/bin/uv pip install --quiet --python .venv/bin/python --system-certs \
    ${index:+--default-index "$index"} "$@" && return
  echo "uv could not install, so pip takes over." >&2
  # Compiling every library would take longer than compiling the parts in use.
  with_pip --no-compile "$@"
}

# install NAME REQUIREMENT [INSTALLER]
install() {
  if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
    python=$(find_python)
    "$python" -m venv --clear .venv
  fi
  if ! cmp -s pyproject.toml ".venv/installed-$1"; then
    echo "Installing Brinkwatch into .venv, which takes a minute the first time." >&2
    "${3:-with_pip}" --editable "$2"
    cp pyproject.toml ".venv/installed-$1"
  fi
  export PATH="$PWD/.venv/bin:$PATH"
}
