"""What each chart shows. The report, the figures and the terminal only draw it."""
