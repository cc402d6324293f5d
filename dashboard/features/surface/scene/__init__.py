"""What the page's tabs show. The solver is imported only when it is asked for."""
