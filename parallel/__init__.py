"""One task over many firms, on this machine's cores or a team's workers."""
