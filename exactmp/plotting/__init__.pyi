from .figures import save_figure as save_figure
from .runs import plot_comparison as plot_comparison
from .runs import plot_reach as plot_reach
from .runs import plot_run as plot_run
from .sets import plot_sets as plot_sets
