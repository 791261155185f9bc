"""Reading a pack's files back."""

import io
from html import unescape

import docx
import openpyxl
import pptx
import pypdf


def slide_shapes(content):
    return [shape for slide in pptx.Presentation(io.BytesIO(content)).slides for shape in slide.shapes]


def text_of(content, file_format):
    """All the words in a file, with single spaces."""
    if file_format == "pdf":
        parts = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]
    elif file_format == "pptx":
        shapes = slide_shapes(content)
        cells = [cell for shape in shapes if shape.has_table for cell in shape.table.iter_cells()]
        parts = [part.text for part in [*(shape for shape in shapes if shape.has_text_frame), *cells]]
    elif file_format == "docx":
        document = docx.Document(io.BytesIO(content))
        cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
        parts = [part.text for part in [*document.paragraphs, *cells, *document.sections[0].footer.paragraphs]]
    elif file_format == "xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
        # Only a projection's figures are formulas, and never a label or a user's text.
        assert all(cell.parent.title.startswith("Case ") and cell.column > 2 for cell in cells if cell.data_type == "f")
        parts = [cell.value for cell in cells if isinstance(cell.value, str)]
    else:
        parts = [unescape(content.decode().partition("</main>")[0])]
    return " ".join(" ".join(parts).split())
