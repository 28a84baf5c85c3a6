from django.db import models


class BackupState(models.Model):
    """One row: how the daily backups are going. `operations.backup.daily` writes it."""

    made_at = models.DateTimeField(null=True)
    file_name = models.TextField(blank=True)
    # When one was last begun, which also keeps other workers from beginning one.
    tried_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.file_name
