"""Instance, plan, options, result and the checker. No solver is imported here."""
