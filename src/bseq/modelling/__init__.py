"""The catalogue of templates, matching, integer scaling and rendering."""
