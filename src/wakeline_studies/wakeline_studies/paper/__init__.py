"""The experiments of Hung et al., repeated: `wakeline compare paper`."""
