"""Wind propulsion devices, behind one interface."""
