"""Mission files: Wakeline's own, and other programs'. `wakeline_paths.loading` picks a reader."""
