"""The operator's console. docs/console.md describes it; its modules are internal."""
