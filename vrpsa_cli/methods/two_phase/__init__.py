"""The paper's two-phase method. See docs/two-phase.md."""
