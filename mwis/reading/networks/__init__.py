"""Files that list their vertices with attributes: GraphML, GML, Pajek and JSON."""
