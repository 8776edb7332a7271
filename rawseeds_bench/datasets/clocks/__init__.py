"""When each measurement was really made: offsets between the streams' clocks, and a laser's sweep."""
