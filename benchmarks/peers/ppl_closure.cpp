// Reads a size, and then "numerator denominator" for each bound of x_i - x_j, row by row.
// Prints the best of three times to close a BD_Shape, and the closed bound of x_1 - x_2.
#include <chrono>
#include <iostream>
#include <ppl.hh>

namespace PPL = Parma_Polyhedra_Library;

int main() {
    int size;
    std::cin >> size;
    PPL::BD_Shape<mpq_class> given(size - 1);
    auto variable = [](int i) {
        return i ? PPL::Linear_Expression(PPL::Variable(i - 1)) : PPL::Linear_Expression();
    };
    for (int i = 0; i < size; ++i)
        for (int j = 0; j < size; ++j) {
            long numerator, denominator;
            std::cin >> numerator >> denominator;
            if (i != j) given.add_constraint(denominator * (variable(i) - variable(j)) <= numerator);
        }
    double best = 1e9;
    PPL::Coefficient numerator, denominator;
    for (int run = 0; run < 3; ++run) {
        PPL::BD_Shape<mpq_class> shape(given);
        auto start = std::chrono::steady_clock::now();
        shape.is_empty();
        std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        best = std::min(best, taken.count());
        bool attained;
        shape.maximize(variable(1) - variable(2), numerator, denominator, attained);
    }
    std::cout << best << " " << numerator << " " << denominator << "\n";
}
