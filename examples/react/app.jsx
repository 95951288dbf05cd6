import { StrictMode, useSyncExternalStore } from "react";
import { createRoot } from "react-dom/client";
import { bake, order, stores } from "./shop.ame";

function Value({ name }) {
  return <output id={name}>{useSyncExternalStore(...stores[name])}</output>;
}

function Shop() {
  return (
    <main>
      <h1>Cakes</h1>
      <p>
        <Value name="stock" /> on the shelf, <Value name="cart" /> in your cart, <Value name="waiting" /> on order
      </p>
      <button onClick={order}>Order</button> <button onClick={bake}>Bake</button>
      <p>
        <Value name="notice" />
      </p>
    </main>
  );
}

createRoot(document.getElementById("root")).render(
  <StrictMode>
    <Shop />
  </StrictMode>,
);
