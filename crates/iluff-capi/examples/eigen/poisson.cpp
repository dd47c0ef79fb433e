// Solves Poisson's equation on a square, with iluff as the solver and as a preconditioner.
//
//     cmake -B build && cmake --build build && build/poisson

#include <Eigen/IterativeLinearSolvers>
#include <iluff/eigen.hpp>

#include <iostream>
#include <vector>

using Matrix = Eigen::SparseMatrix<double>;

static Matrix laplacian(int side) {
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < side * side; i++) {
        entries.emplace_back(i, i, 4);
        for (const int j : {i % side ? i - 1 : -1, i - side}) {
            if (j < 0) continue;
            entries.emplace_back(i, j, -1);
            entries.emplace_back(j, i, -1);
        }
    }
    Matrix a(side * side, side * side);
    a.setFromTriplets(entries.begin(), entries.end());
    return a;
}

template <typename Solver> static bool solves(const char *name, const Matrix &a) {
    const Eigen::VectorXd exact = Eigen::VectorXd::LinSpaced(a.rows(), 1, 2), b = a * exact;
    Solver solver;
    solver.setTolerance(1e-10);
    solver.compute(a);
    const Eigen::VectorXd x = solver.solve(b);
    const double error = (x - exact).cwiseAbs().maxCoeff();
    std::cout << name << ": " << solver.iterations() << " iterations, error " << error << '\n';
    return solver.info() == Eigen::Success && error < 1e-6;
}

int main() {
    const Matrix a = laplacian(100);
    using Krylov = Eigen::BiCGSTAB<Matrix, iluff::EigenPreconditioner<double>>;
    const bool ok = solves<iluff::EigenSolver<Matrix>>("iluff", a) &&
                    solves<Krylov>("Eigen's BiCGSTAB with iluff", a);
    return ok ? 0 : 1;
}
