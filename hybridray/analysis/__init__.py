"""Work with finished runs: experiments, tables, reports, plots and exports."""
