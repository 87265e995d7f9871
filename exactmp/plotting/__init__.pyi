from .figures import save_figure as save_figure
from .runs import plot_reach as plot_reach
from .sets import plot_sets as plot_sets
