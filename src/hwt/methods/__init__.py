"""The methods behind `hwt.integrate`."""
