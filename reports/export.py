"""A pack in each of its formats."""

from brinkwatch.errors import InputError
from brinkwatch.reports.pack import Chart, Pack
from brinkwatch.reports.pictures import Painter, draw_with_chrome

FORMATS = {"pdf": "PDF", "docx": "Word", "pptx": "PowerPoint", "xlsx": "Excel", "html": "Web page"}


def check_format(suffix: str) -> str:
    if (name := suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"A pack cannot be saved as '{suffix}'. End the file's name in .{', .'.join(FORMATS)}.")
    return name


def pictures_needed(pack: Pack, file_format: str) -> tuple[list[Chart], str]:
    """The charts that a format holds as pictures, and the pictures' own format."""
    if file_format == "pptx":
        from brinkwatch.reports.slide_charts import is_native

        return [chart for chart in pack.charts if not is_native(chart.figure)], "png"
    if file_format == "docx":
        return pack.charts, "png"
    return pack.charts if file_format == "pdf" else [], "svg"


def export(pack: Pack, file_format: str, template: bytes | None = None, paint: Painter = draw_with_chrome) -> bytes:
    """The file's content. Each writer is imported only when asked for, since they are slow to load."""
    pack = pack.printable()
    pictures = paint(*pictures_needed(pack, check_format(file_format)))
    if file_format == "pdf":
        from brinkwatch.reports.pdf import as_pdf

        return as_pdf(pack, pictures)
    if file_format == "pptx":
        from brinkwatch.reports.slides import as_slides

        return as_slides(pack, pictures, template)
    if file_format == "docx":
        from brinkwatch.reports._word import as_word

        return as_word(pack, pictures)
    if file_format == "xlsx":
        from brinkwatch.reports.workbook import as_workbook

        return as_workbook(pack)
    from brinkwatch.reports.webpage import as_webpage

    return as_webpage(pack)
