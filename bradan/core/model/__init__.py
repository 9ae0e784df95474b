"""What methods take and give: stocks, histories, limits, risks, decisions and report content."""
