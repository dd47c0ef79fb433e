// The Eigen classes, on systems that are made from their solutions.

#include <Eigen/IterativeLinearSolvers>
#include <iluff/eigen.hpp>

#include <iostream>

#define CHECK(condition) check(condition, #condition, __LINE__)

using Complex = std::complex<double>;
using Matrix = Eigen::SparseMatrix<double>;
using Eigen::VectorXd;

static const int N = 200;
static int checks, failures;

static void check(bool passed, const char *condition, int line) {
    checks++;
    if (passed) return;
    failures++;
    std::cerr << "eigen.cpp:" << line << ": " << condition << '\n';
}

// Left uncompressed, as insert leaves it.
template <typename M> static M banded(typename M::Scalar below, typename M::Scalar above) {
    M a(N, N);
    for (int i = 0; i < N; i++) {
        a.insert(i, i) = 5;
        for (const int j : {i - 1, i - 14}) {
            if (j < 0) continue;
            a.insert(i, j) = below;
            a.insert(j, i) = above;
        }
    }
    return a;
}

template <typename Solver, typename M> static bool solves(const Solver &solver, const M &a) {
    using Columns = Eigen::Matrix<typename M::Scalar, Eigen::Dynamic, Eigen::Dynamic>;
    const Columns exact = Columns::Random(N, 2), x = solver.solve(a * exact);
    return solver.info() == Eigen::Success && (x - exact).cwiseAbs().maxCoeff() < 1e-5;
}

static bool says(const std::string &message, const char *words) {
    return message.find(words) != std::string::npos;
}

static void takes_each_layout_and_scalar() {
    using Rows = Eigen::SparseMatrix<Complex, Eigen::RowMajor, long>;
    const Rows complex = banded<Rows>({-1, 0.2}, {-0.5, 0.4});
    CHECK(solves(iluff::EigenSolver<Rows>(complex), complex));
    using Single = Eigen::SparseMatrix<float>;
    const Single single = banded<Single>(-1.5, -0.5);
    CHECK(solves(iluff::EigenSolver<Single>(single), single));

    const Rows hermitian = banded<Rows>({-1, 0.2}, {-1, -0.2});
    CHECK(solves(iluff::EigenSolver<Rows, Eigen::Lower>(complex), hermitian));
    const Rows upper = hermitian.triangularView<Eigen::Upper>();
    CHECK(solves(iluff::EigenSolver<Rows, Eigen::Upper>(upper), hermitian));
}

static void takes_guesses_new_values_and_sparse_sides(const Matrix &a) {
    iluff::EigenSolver<Matrix> solver;
    solver.analyzePattern(a).factorize(a);
    const VectorXd exact = VectorXd::LinSpaced(N, 1, 2), b = a * exact;
    CHECK(solver.solveWithGuess(b, exact) == exact && solver.iterations() == 0);
    VectorXd x = b;
    x = solver.solve(x);
    CHECK(x.isApprox(exact, 1e-6) && solver.iterations() > 0 && solver.error() < 1e-8);
    const Matrix identity = solver.solve(a.leftCols(3));
    CHECK(Eigen::MatrixXd(identity).isApprox(Eigen::MatrixXd::Identity(N, 3), 1e-6));
    CHECK(solves(solver.factorize(3 * a), Matrix(3 * a)));
}

static void preconditions_eigens_methods(const Matrix &a) {
    Eigen::BiCGSTAB<Matrix, iluff::EigenPreconditioner<double>> bicgstab(a);
    Eigen::BiCGSTAB<Matrix> plain(a);
    CHECK(solves(bicgstab, a) && solves(plain, a) && bicgstab.iterations() < plain.iterations());

    const Matrix definite = banded<Matrix>(-1, -1), lower = definite.triangularView<Eigen::Lower>();
    Eigen::ConjugateGradient<Matrix, Eigen::Lower, iluff::EigenPreconditioner<double, Eigen::Lower>>
        cg;
    cg.preconditioner().setOption("method", "cg");
    CHECK(solves(cg.compute(lower), definite));
}

static void failures_show_in_info(const Matrix &a) {
    const VectorXd b = VectorXd::Ones(N);
    iluff::EigenSolver<Matrix> solver(a);
    solver.setOption("precond", "none").setMaxIterations(1);
    CHECK(VectorXd(solver.solve(b)).allFinite() && solver.info() == Eigen::NoConvergence);
    CHECK(solver.setOption("tau", -1).info() == Eigen::InvalidInput);
    CHECK(says(solver.lastErrorMessage(), "option tau"));
    CHECK(solves(solver.setMaxIterations(1000), a));
    CHECK(solver.solveWithGuess(b, b.head(3)).hasNaN() && solver.info() == Eigen::InvalidInput);

    CHECK(solver.compute(a.leftCols(3)).info() == Eigen::InvalidInput);
    Matrix broken = a;
    broken.coeffRef(7, 7) = std::numeric_limits<double>::infinity();
    CHECK(VectorXd(solver.compute(broken).solve(b)).hasNaN());
    CHECK(solver.info() == Eigen::InvalidInput && says(solver.lastErrorMessage(), "row 7"));
    CHECK(solves(solver.compute(a), a));
}

static void takes_a_null_space_and_warns() {
    Matrix a = banded<Matrix>(-1, -1);
    const VectorXd ones = VectorXd::Ones(N), sums = a * ones, exact = VectorXd::LinSpaced(N, -1, 1);
    a.diagonal() -= sums;
    iluff::EigenSolver<Matrix> solver;
    const VectorXd x = solver.setColumns("null_space", ones).compute(a).solve(a * exact + ones);
    CHECK(x.isApprox(exact, 1e-6) && solver.errorEstimate() < 1e-6);
    CHECK(says(solver.warnings(), "was removed"));
    CHECK(solver.setColumns("tau", ones).info() == Eigen::InvalidInput);
}

int main() {
    const Matrix a = banded<Matrix>(-1.5, -0.5);
    takes_each_layout_and_scalar();
    takes_guesses_new_values_and_sparse_sides(a);
    preconditions_eigens_methods(a);
    failures_show_in_info(a);
    takes_a_null_space_and_warns();
    std::cout << checks << " checks, " << failures << " failed\n";
    return failures ? 1 : 0;
}
