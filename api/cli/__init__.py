"""The command line. Commands import what is heavy inside their bodies, so that --help stays quick."""
