"""One module per kind of page: it gathers what its template in site/templates shows."""
