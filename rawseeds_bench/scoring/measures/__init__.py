"""The measures as the benchmark reports them, one file each. `scoring.scores.Scores` is their table."""
