"""The one reader of tables, as people save them. Only `header` can be imported without loading polars."""
