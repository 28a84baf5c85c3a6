from rfid.models import printing, station, tags

__all__ = ["printing", "station", "tags"]
