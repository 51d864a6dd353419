"""The steady model of a ship in wind and waves."""
