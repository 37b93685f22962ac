"""From a file as people save it to a clean table of prices."""
