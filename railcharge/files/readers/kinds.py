"""Files that cannot hold a scenario, named for what they are."""

from railcharge.model.faults import refusal

MAX_FILE_BYTES = 20 * 2**20
SAVE_AS = "save the table as .xlsx or .csv"

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    _OLD_OFFICE: "an old Excel workbook (.xls) or another old Office file",
    b"%PDF-": "a PDF",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"GIF87a": "a GIF picture",
    b"GIF89a": "a GIF picture",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"SQLite format 3": "an SQLite database",
    b"PAR1\x15": "a Parquet file",
    b"{\\rtf": "a rich-text document",
}
_ARCHIVE_PARTS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "content.xml": "an OpenDocument file (.ods)",
    "Index/Document.iwa": "an Apple Numbers file",
}


def refuse_wrong_size(file: str, data: bytes) -> None:
    if len(data) > MAX_FILE_BYTES:
        raise refusal(file, f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB a file")
    if not data.strip():
        raise refusal(file, "is empty")


def refuse_other_kinds(file: str, data: bytes) -> None:
    if data.startswith(_OLD_OFFICE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise refusal(file, "is protected by a password; save a copy without one")
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise refusal(file, f"is {kind}; {SAVE_AS}")


def archive_kind(parts: set[str]) -> str:
    """What a ZIP archive with these parts is, given that it is no workbook."""
    return next((kind for part, kind in _ARCHIVE_PARTS.items() if part in parts), "a ZIP archive")
