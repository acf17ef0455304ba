# The geofence of the mission that is loaded.
Zone[] zones
