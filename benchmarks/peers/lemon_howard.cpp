// Reads "nodes arcs" and then "source target weight" lines.
// Prints the best of three times of HowardMmc, and the greatest cycle mean as weight and length.
#include <chrono>
#include <cstdio>
#include <lemon/howard_mmc.h>
#include <lemon/smart_graph.h>

int main() {
    using Graph = lemon::SmartDigraph;
    int nodes, arcs;
    scanf("%d %d", &nodes, &arcs);
    Graph graph;
    Graph::ArcMap<long long> cost(graph);
    for (int i = 0; i < nodes; ++i) graph.addNode();
    for (long long source, target, weight; scanf("%lld %lld %lld", &source, &target, &weight) == 3;)
        cost[graph.addArc(graph.nodeFromId(source), graph.nodeFromId(target))] = -weight;
    double best = 1e9;
    long long weight = 0, length = 0;
    for (int run = 0; run < 3; ++run) {
        auto start = std::chrono::steady_clock::now();
        lemon::HowardMmc<Graph, Graph::ArcMap<long long>> solver(graph, cost);
        solver.run();
        std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        best = std::min(best, taken.count());
        weight = -solver.cycleCost(), length = solver.cycleSize();
    }
    printf("%f %lld %lld\n", best, weight, length);
}
