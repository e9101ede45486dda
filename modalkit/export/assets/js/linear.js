// The linear model in the browser: any motion is a sum of unit-load fields, and so is its strain.

class LinearModel {
  constructor(view, scene) {
    Object.assign(this, { view, scene, nodeDofs: view.geometry.nodeDofs });
    this.dofs = this.nodeDofs * view.nodeCount;
    const all = typed(Float32Array, scene.fields);
    this.fields = new Map(
      scene.loadable.map((dof, i) => [dof, all.subarray(i * this.dofs, (i + 1) * this.dofs)]),
    );
    this.handles = [...new Set(scene.loadable.map((dof) => Math.floor(dof / this.nodeDofs)))];
    this.softest = 1 / Math.max(...scene.loadable.map((dof) => this.fields.get(dof)[dof]));
    this.stressed = typed(Uint32Array, scene.stressed);
    this.stressRows = typed(Float32Array, scene.stressRows);
  }

  unitField(node, axis) {
    return this.fields.get(this.nodeDofs * node + axis);
  }

  /** Without the components in which the node is not active. */
  loadable(node, force) {
    return force.map((size, axis) => (this.unitField(node, axis) ? size : 0));
  }

  /** The motion of `node` under `force` on it alone. */
  response(node, force) {
    const first = this.nodeDofs * node;
    const along = (i) => force.map((_, j) => this.unitField(node, j)?.[first + i] ?? 0);
    return force.map((_, i) => dot(along(i), force));
  }

  /** `loads` are pairs of a node and a force. */
  field(loads) {
    const field = new Float64Array(this.dofs);
    for (const [node, force] of loads) {
      force.forEach((size, axis) => {
        const unit = this.unitField(node, axis);
        if (unit && size) for (let i = 0; i < field.length; i++) field[i] += size * unit[i];
      });
    }
    return field;
  }

  /** Each desired mode's share of the active DoFs' motion, or null at rest. */
  shares(field) {
    const active = this.scene.active.map((dof) => field[dof]);
    const total = dot(active, active);
    return total ? this.scene.desired.map((mode) => dot(mode, active) ** 2 / total) : null;
  }

  /** The greatest stress in each beam, as the element's `peak_stress` has it. */
  stresses(field) {
    const { nodeDofs, stressRows, scene, view } = this;
    const [stress, parts] = [new Float32Array(view.beams.length / 2), new Float64Array(6)];
    const both = scene.round ? Math.hypot : (a, b) => Math.abs(a) + Math.abs(b);
    let at = 0;
    for (const beam of this.stressed) {
      parts.fill(0);
      for (let strain = 0; strain < scene.strains; strain++) {
        for (let end = 0; end < 2; end++) {
          const first = nodeDofs * view.beams[2 * beam + end];
          for (let dof = 0; dof < nodeDofs; dof++) parts[strain] += stressRows[at++] * field[first + dof];
        }
      }
      const [stretch, bow, sway, bowInDepth, swayInDepth, twist] = parts;
      const bending = Math.max(
        both(bow + sway, bowInDepth + swayInDepth),
        both(bow - sway, bowInDepth - swayInDepth),
      );
      stress[beam] = Math.hypot(Math.abs(stretch) + bending, twist);
    }
    return stress;
  }
}
