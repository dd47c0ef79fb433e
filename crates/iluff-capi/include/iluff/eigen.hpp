// iluff for Eigen: a sparse solver, and a preconditioner for Eigen's own methods.
//
//     iluff::EigenSolver<Eigen::SparseMatrix<double>> solver(A);
//     Eigen::VectorXd x = solver.solve(b);
//     if (solver.info() != Eigen::Success) std::cerr << solver.lastErrorMessage() << '\n';
//
// As in Eigen, a failure shows in info() and is not thrown. Both classes copy the matrix, and work
// in double precision whatever its scalar type. One thread at a time may use an object.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef ILUFF_EIGEN_HPP
#define ILUFF_EIGEN_HPP

#include <Eigen/SparseCore>
#include <iluff.h>

#include <complex>
#include <limits>
#include <locale>
#include <map>
#include <memory>
#include <sstream>
#include <string>
#include <type_traits>

namespace iluff {
namespace detail {

// What the solver and the preconditioner share. Derived supplies solveColumn.
template <typename Derived, typename Scalar_, typename StorageIndex_, int UpLo>
class EigenBase : public Eigen::SparseSolverBase<Derived> {
public:
    using Scalar = Scalar_;
    using RealScalar = typename Eigen::NumTraits<Scalar>::Real;
    using StorageIndex = StorageIndex_;
    enum { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic };

    Eigen::Index rows() const { return size_; }
    Eigen::Index cols() const { return size_; }

    // How the last call went, and in words why it failed.
    Eigen::ComputationInfo info() const { return info_; }
    const std::string &lastErrorMessage() const { return message_; }

    // Sets one of iluff's options, such as ("tau", 0.01) or ("precond", "multilevel").
    template <typename Value> Derived &setOption(const std::string &name, const Value &value) {
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text.precision(std::numeric_limits<double>::max_digits10);
        text << value;
        options_[name] = text.str();
        if (solver_) passOptions();
        return this->derived();
    }

    // Sets "null_space", "near_null_space" or "coordinates" to a copy of the columns.
    template <typename Dense>
    Derived &setColumns(const std::string &name, const Eigen::MatrixBase<Dense> &columns) {
        columns_[name] = columns.template cast<Wide>();
        if (solver_) passOptions();
        return this->derived();
    }

    // A number of iluff_report, such as "density", or NaN if there is none of that name.
    double report(const char *name) const {
        double value = std::numeric_limits<double>::quiet_NaN();
        iluff_report(solver_.get(), name, &value);
        return value;
    }

    // The analysis needs the values, so this only forgets the last matrix.
    template <typename Matrix> Derived &analyzePattern(const Matrix &) {
        solver_.reset();
        info_ = Eigen::Success;
        return this->derived();
    }

    // Takes a matrix, and reuses what still serves of the work on the last one.
    template <typename Matrix> Derived &factorize(const Matrix &matrix) {
        if (matrix.rows() != size_) solver_.reset();
        size_ = matrix.rows();
        this->m_isInitialized = true;
        if (!passMatrix(matrix) || !passOptions() || !this->derived().prepare()) solver_.reset();
        return this->derived();
    }

    template <typename Matrix> Derived &compute(const Matrix &matrix) {
        return analyzePattern(matrix).factorize(matrix);
    }

    using Eigen::SparseSolverBase<Derived>::_solve_impl;

    template <typename Rhs, typename Result>
    void _solve_impl(const Eigen::MatrixBase<Rhs> &b, Eigen::MatrixBase<Result> &x) const {
        solveColumns(b, x, false);
    }

protected:
    static constexpr bool isComplex = Eigen::NumTraits<Scalar>::IsComplex;
    using Wide = typename std::conditional<isComplex, std::complex<double>, double>::type;

    // A column that has no result is filled with NaN, and info() tells of the last that failed.
    template <typename Rhs, typename Result>
    void solveColumns(const Rhs &b, Result &x, bool xIsGuess) const {
        using Vector = Eigen::Matrix<Wide, Eigen::Dynamic, 1>;
        if (solver_) succeed();
        const bool fits = b.rows() == size_ && x.rows() == size_ && x.cols() == b.cols();
        if (!fits) fail(Eigen::InvalidInput, "b or the guess does not fit the matrix");
        for (Eigen::Index j = 0; j < x.cols(); j++) {
            iluff_status status = ILUFF_BAD_INPUT;
            Vector column(size_);
            if (solver_ && fits) {
                const Vector side = b.col(j).template cast<Wide>();
                if (xIsGuess) column = x.col(j).template cast<Wide>();
                status = this->derived().solveColumn(doubles(side.data()), xIsGuess,
                                                     reinterpret_cast<double *>(column.data()));
                check(status);
            }
            if (status == ILUFF_OK || status == ILUFF_NOT_CONVERGED)
                x.col(j) = column.template cast<Scalar>();
            else x.col(j).setConstant(std::numeric_limits<RealScalar>::quiet_NaN());
        }
    }

    bool check(iluff_status status) const {
        switch (status) {
        case ILUFF_OK: return true;
        case ILUFF_NOT_CONVERGED: return fail(Eigen::NoConvergence, iluff_message());
        case ILUFF_BAD_INPUT:
        case ILUFF_BAD_OPTION: return fail(Eigen::InvalidInput, iluff_message());
        default: return fail(Eigen::NumericalIssue, iluff_message());
        }
    }

    iluff_solver *handle() const { return solver_.get(); }

private:
    using Rows = Eigen::SparseMatrix<Wide, Eigen::RowMajor, int64_t>;
    using Columns = Eigen::Matrix<Wide, Eigen::Dynamic, Eigen::Dynamic>;

    struct Destroy {
        void operator()(iluff_solver *solver) const { iluff_destroy(solver); }
    };

    static const double *doubles(const Wide *values) {
        return reinterpret_cast<const double *>(values);
    }

    template <typename Matrix> bool passMatrix(const Matrix &matrix) {
        succeed();
        if (matrix.cols() != size_) return fail(Eigen::InvalidInput, "the matrix is not square");
        Rows a = matrix.template cast<Wide>();
        const bool whole = UpLo == (Eigen::Lower | Eigen::Upper);
        if (!whole)
            a.prune([](Eigen::Index i, Eigen::Index j, const Wide &) {
                return UpLo == Eigen::Lower ? i >= j : i <= j;
            });
        a.makeCompressed();
        const int64_t nnz = a.nonZeros(), *offsets = a.outerIndexPtr(), *columns = a.innerIndexPtr();
        const double *values = doubles(a.valuePtr());
        if (solver_) return check(iluff_refactor_i64(handle(), nnz, offsets, columns, values));

        int flags = whole ? 0 : ILUFF_ONE_TRIANGLE | ILUFF_HERMITIAN;
        if (isComplex) flags |= ILUFF_COMPLEX;
        iluff_solver *created;
        const bool ok = check(iluff_create_i64(size_, nnz, offsets, columns, values, flags, &created));
        solver_.reset(created);
        return ok;
    }

    bool passOptions() { return passEach(options_) && passEach(columns_); }

    // A refused option is forgotten, so that it fails one call and not all later ones.
    template <typename Map> bool passEach(Map &options) {
        for (auto option = options.begin(); option != options.end(); ++option) {
            if (check(pass(option->first, option->second))) continue;
            options.erase(option);
            return false;
        }
        return true;
    }

    iluff_status pass(const std::string &name, const std::string &value) {
        return iluff_set_option(handle(), name.c_str(), value.c_str());
    }

    iluff_status pass(const std::string &name, const Columns &columns) {
        const Eigen::MatrixXd real = columns.real();
        const double *values = name == "coordinates" ? real.data() : doubles(columns.data());
        return iluff_set_columns(handle(), name.c_str(), columns.rows(), columns.cols(), values);
    }

    void succeed() const {
        info_ = Eigen::Success;
        message_.clear();
    }

    bool fail(Eigen::ComputationInfo info, const char *message) const {
        info_ = info;
        message_ = message;
        return false;
    }

    std::unique_ptr<iluff_solver, Destroy> solver_;
    std::map<std::string, std::string> options_;
    std::map<std::string, Columns> columns_;
    Eigen::Index size_ = 0;
    mutable Eigen::ComputationInfo info_ = Eigen::Success;
    mutable std::string message_;
};

} // namespace detail

// Takes the place of SparseLU, SimplicialLDLT, BiCGSTAB or ConjugateGradient. With Eigen::Lower or
// Eigen::Upper as UpLo, it reads that triangle alone of a symmetric or Hermitian matrix.
template <typename MatrixType_, int UpLo = Eigen::Lower | Eigen::Upper>
class EigenSolver
    : public detail::EigenBase<EigenSolver<MatrixType_, UpLo>, typename MatrixType_::Scalar,
                               typename MatrixType_::StorageIndex, UpLo> {
    using Base = detail::EigenBase<EigenSolver, typename MatrixType_::Scalar,
                                   typename MatrixType_::StorageIndex, UpLo>;
    friend Base;

public:
    using MatrixType = MatrixType_;
    using Dense = Eigen::Matrix<typename Base::Scalar, Eigen::Dynamic, Eigen::Dynamic>;

    EigenSolver() = default;

    template <typename Matrix> explicit EigenSolver(const Eigen::SparseMatrixBase<Matrix> &matrix) {
        this->compute(matrix.derived());
    }

    template <typename Rhs, typename Guess>
    Eigen::Matrix<typename Base::Scalar, Eigen::Dynamic, Rhs::ColsAtCompileTime>
    solveWithGuess(const Eigen::MatrixBase<Rhs> &b, const Eigen::MatrixBase<Guess> &guess) const {
        Dense x = guess;
        this->solveColumns(b, x, true);
        return x;
    }

    // The relative residual |b - A x| / |b| to reach; 1e-8 by default.
    EigenSolver &setTolerance(double tolerance) { return this->setOption("rtol", tolerance); }
    EigenSolver &setMaxIterations(Eigen::Index most) { return this->setOption("max_iters", most); }

    // The iterations and the relative residual of the last column solved.
    Eigen::Index iterations() const {
        const double count = this->report("iterations");
        return count > 0 ? static_cast<Eigen::Index>(count) : 0;
    }
    double error() const { return this->report("relative_residual"); }

    // Of that column too: about the largest error in x over its largest entry, or NaN, and what to
    // know about x, a sentence on each line.
    double errorEstimate() const { return this->report("error_estimate"); }
    std::string warnings() const { return iluff_warnings(this->handle()); }

private:
    // The first solve builds the factors, since it can tell how good they need to be.
    bool prepare() const { return true; }

    iluff_status solveColumn(const double *b, bool xIsGuess, double *x) const {
        return iluff_solve(this->handle(), ILUFF_PLAIN, b, xIsGuess ? x : nullptr, x);
    }
};

// Takes the place of IncompleteLUT or IncompleteCholesky. UpLo is as in EigenSolver. Under
// ConjugateGradient, setOption("method", "cg") makes sure that the factors are positive definite.
template <typename Scalar, int UpLo = Eigen::Lower | Eigen::Upper>
class EigenPreconditioner
    : public detail::EigenBase<EigenPreconditioner<Scalar, UpLo>, Scalar, int, UpLo> {
    friend detail::EigenBase<EigenPreconditioner, Scalar, int, UpLo>;

public:
    EigenPreconditioner() = default;

    template <typename Matrix>
    explicit EigenPreconditioner(const Eigen::SparseMatrixBase<Matrix> &matrix) {
        this->compute(matrix.derived());
    }

private:
    bool prepare() const { return this->check(iluff_factor(this->handle())); }

    iluff_status solveColumn(const double *r, bool, double *z) const {
        return iluff_apply(this->handle(), ILUFF_PLAIN, r, z);
    }
};

} // namespace iluff

#endif
