-- #region create
CREATE TABLE "tea_cups" (
  "id" INTEGER PRIMARY KEY AUTOINCREMENT,
  -- #region columns
  "name" TEXT NOT NULL,
  "isClean" INTEGER NOT NULL,
  "parent" INTEGER REFERENCES "tea_cups" ("id")
  -- #endregion
) STRICT;
-- #endregion
-- #region statements
CREATE INDEX "tea_cups.parent" ON "tea_cups" ("parent");
-- #endregion
