"""The words that every other part uses: courses, terms, credits and errors."""
