from spreadsheets.importing.command import ImportCommand


class Command(ImportCommand):
    help = "Imports drives from a CSV or XLSX file: all rows, or none."
    kind = "drives"
