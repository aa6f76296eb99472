/* Test, by the method exact. All values are in SI units. */
#include <math.h>
#include <stdbool.h>

static double exprel(double x) { return x == 0 ? 1 : expm1(x)/x; }
struct Test {
    double Vt;
    double _derived0;
    bool _not_refractory;
    bool _spike;
    double double_;
    double dt;
    double gain;
    double tau;
    double v;
};

void Test_derive(struct Test *self) {
    const double gain = self->gain;
    self->_derived0 = exp(gain);
}

void Test_update(struct Test *self) {
    const double dt = self->dt;
    const double Vt = self->Vt;
    const double tau = self->tau;
    const double double_ = self->double_;
    const bool _not_refractory = self->_not_refractory;
    const double v = self->v;
    const double _derived0 = self->_derived0;
    /* Once a run. */
    const double _t1 = dt*(1.0/(tau != 0.0 ? tau : 8.271806125530277e-25));
    const double _t2 = -_t1;
    const double _c1 = exp(_t2);
    const double _c2 = _t1*exprel(_t2);
    /* For each. */
    const double drive = double_*_derived0;
    const double v_new = _not_refractory ? fma(_c2, drive, v*_c1) : v;
    self->v = v_new;
    self->_spike = _not_refractory && Vt < v_new;
}

void Test_on_spike(struct Test *self) {
    self->v = 0.0;
}
