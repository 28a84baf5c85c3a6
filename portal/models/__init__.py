from portal.models.data_sheet import DataSheet, SheetKind

__all__ = ["DataSheet", "SheetKind"]
