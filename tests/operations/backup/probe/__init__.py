"""An app of two releases, with every awkward kind of column. It needs no models, only migrations."""
