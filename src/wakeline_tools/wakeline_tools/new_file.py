"""Files that a command makes at the user's request. An earlier one is never overwritten."""

from pathlib import Path

from wakeline_core.errors import InputError


def reserve(name: str | Path) -> Path:
    """Check, before any long work, that the file can be made."""
    file = Path(name).expanduser()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        if file.exists():
            raise InputError(f"{name} already exists; remove it, or choose another --out")
        file.touch(exist_ok=False)
        file.unlink()
    except OSError as error:
        raise _unwritable(file, error) from None
    return file


def write(file: Path, text: str) -> None:
    try:
        file.write_text(text, encoding="utf-8")
    except OSError as error:
        raise _unwritable(file, error) from None


def _unwritable(file: Path, error: OSError) -> InputError:
    return InputError(f"{file}: cannot be written ({error.strerror}); choose another --out")
