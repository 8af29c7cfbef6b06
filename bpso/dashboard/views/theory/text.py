"""The paper's lemmas and theorems in plain words, by the chart that shows them. s(v) is the sigmoid."""

DRIFT = r"""
**Lemma 9.** For 0 < w < 1, the faster the bit, the harder it is pulled back: the drift falls as v rises (Eq. 11).

$E[\Delta v] = (w-1)v + \frac{c_1 p + c_2 g}{2} - \frac{c_1 + c_2}{2} s(v)$

**Lemma 10.** So it crosses zero once, at $v^*$ (Eq. 12). With $c_1 = c_2$ and $p \ne g$, that is at 0.

$2(1-w)v^* = c_1 p + c_2 g - (c_1 + c_2)\,s(v^*)$

**Lemma 5.** At w = 1 with $p \ne g$ the pulls oppose each other, and outside $\pm\ln(c_{\max}/c_{\min})$ the drift
points back in. That bounds neither v nor its mean: with $c_1 = 5$, $c_2 = 0.1$, p = 1 and g = 0 the edge is at 3.91,
and the long-run mean is 4.85.

$\frac{c_{\min} - (c_1 + c_2) s(v_{\text{high}})}{2} \le E[\Delta v]
\le \frac{c_{\max} - (c_1 + c_2) s(v_{\text{low}})}{2}$
"""

OVER_TIME = r"""
**Lemmas 1 and 2.** At w = 1 with p = g = 1, v never falls, and its mean grows without bound:
$v_{t+1} \ge v_t$ and $E[v_t] \to \infty$.

**Lemmas 3 and 4.** With p = g = 0, the mirror image: $v_{t+1} \le v_t$ and $E[v_t] \to -\infty$.

**Lemma 6.** Below w = 1, v is caged. With $G_t = \frac{1 - w^t}{1 - w}$ and p = g = 1:

$w^t v_0 \le v_t \le w^t v_0 + (c_1 + c_2) G_t$

**Lemma 7.** With p = g = 0 the cage lies below: $w^t v_0 - (c_1 + c_2) G_t \le v_t \le w^t v_0$

**Lemma 8.** With p = 1 and g = 0 it reaches both ways (swap $c_1$ and $c_2$ for p = 0, g = 1):

$w^t v_0 - c_2 G_t \le v_t \le w^t v_0 + c_1 G_t$
"""

LEMMA_8_CORRECTION = r"""
**A correction.** The paper prints $\min(c_1, c_2)$ in Lemma 8's lower bound, which fails when $c_1 \ne c_2$.
The form above is the one that its proof supports.
"""

V_STAR_CORRECTION = r"""
**A correction.** The paper reads the level "around 2.3" at w = 0.9 as $v^*$. That is the long-run *mean* of v.
The drift's zero lies lower, at 2.13, because v is spread out and $s$ is curved.
"""

THEOREMS = r"""
**Theorem 1.** At w = 1, where p = g, the chance that the bit equals them never falls and tends to 1:
$P(x_t = p) \nearrow 1$. High w exploits.

**Theorem 2.** For 0 < w < 1, with $c_1 = c_2$ and $v_0 = 0$, that chance is at least a half but stays short of 1:
$\frac12 \le P(x_t = p) < 1$. Low w explores.

In both, where $p \ne g$, with $c_1 = c_2$ and $v_0 = 0$, the bit is a coin toss: $P(x_t = 1) = \frac12$.
"""

STRAY = r"""
Once a particle's best is the swarm's best, each of its bits misses on its own with the long-run chance miss(w).
So the particle strays from that best by about

$n \cdot \text{miss}(w)$ bits.

A few stray bits make a useful search, and dozens make noise. That is why the best constant w grows with n,
and it is what the schedule Scaled is built on.
"""

DIVERSITY = r"""
If all bests agreed, two particles would differ in

$2n \cdot \text{miss}_t \,(1 - \text{miss}_t)$ bits,

with $\text{miss}_t$ from the one-bit chain under the schedule. A real swarm comes close only once its bests do agree.
"""
