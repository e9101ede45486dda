"""Files for other programs: pictures, pages and CAD files."""
