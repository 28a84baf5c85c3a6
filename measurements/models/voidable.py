from drives.voiding import Voiding
from measurements.models.people import person


class Voidable(Voiding):
    """A record that is never changed or deleted, only voided with a reason."""

    recorded_by = person()

    class Meta:
        abstract = True

    @property
    def author_id(self) -> int | None:
        return self.recorded_by_id
