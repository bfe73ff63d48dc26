"""A geostationary operator's routine: from each orbit solution to the next table of burns."""
