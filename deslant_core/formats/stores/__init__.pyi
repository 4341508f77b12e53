from . import columnar as columnar, export_names as export_names, parquet as parquet, sketches as sketches
