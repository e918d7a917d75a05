% Octave's test blocks, for scripts/test-octave.sh.

%!function M = symmetric(n)
%!  randn('state', n);
%!  M = randn(n) + 1i * randn(n);
%!  M = M + M.';
%!endfunction

%!function assert_same(found, expected, tolerance)
%!  assert(size(found), size(expected));
%!  distances = abs(found - expected.');
%!  assert(max([min(distances, [], 1), min(distances, [], 2).']) <= tolerance);
%!endfunction

%!test % all pairs, in each storage
%! A = symmetric(40);
%! for B = {[], 3 * eye(40), symmetric(41)(1:40, 1:40), speye(40) * 2i}
%!   M = full(B{1});
%!   if isempty(M), M = eye(40); end
%!   for given = {A, sparse(A)}
%!     [X, D, W, estimates] = csym_eig(given{1}, B{1});
%!     assert(A * X, M * X * D, 1e-10);
%!     assert(W' * A, D * W' * M, 1e-10);
%!     assert(X.' * M * X, eye(40), 1e-10);
%!     assert(issorted(real(diag(D))) && all(estimates > 0 & estimates < 1e-8));
%!     assert_same(csym_eig(given{1}, B{1}), eig(A, M), 1e-9);
%!   end
%! end

%!test % the forms and classes of eig
%! assert(csym_eig([2 1; 1 2]), [1; 3], 1e-14);
%! assert(full(csym_eig(int8([2 1; 1 2]), 'matrix')), [1 0; 0 3], 1e-14);
%! [X, e] = csym_eig(single([2 1; 1 2]), 'vector');
%! assert(e, single([1; 3]), 1e-6);
%! assert(isa(X, 'single') && isempty(csym_eig([])));
%! assert(csym_eig([2 1; 1 2], [1 0; 0 0]), [1.5; Inf], 1e-14);

%!test % a few pairs, in the order of eigs
%! A = symmetric(150);
%! e = eig(A);
%! [~, order] = sort(-abs(e));
%! assert(csym_eigs(A), e(order(1:6)), 1e-10);
%! [~, order] = sort(abs(e));
%! assert(csym_eigs(sparse(A), 3, 'sm'), e(order(1:3)), 1e-10);
%! [~, order] = sort(abs(e / 2 - 1i));
%! assert(csym_eigs(A, 2 * eye(150), 4, 1i), e(order(1:4)) / 2, 1e-10);
%! assert(size(csym_eigs(A, [], 0)), [0 1]);
%! assert([csym_eigs(6, 1), csym_eigs(6, 2, 1, 0)], [6 3], 1e-14);

%!test % a sparse pencil that no dense solver could hold
%! m = 250;
%! T = spdiags(ones(m, 1) * [-1 2 -1], -1:1, m, m);
%! A = kron(T, speye(m)) + (1 + 0.1i) * kron(speye(m), T);
%! B = (2 - 0.5i) * speye(m^2);
%! [X, D, flag] = csym_eigs(A, B, 4, 0);
%! t = 2 - 2 * cos(pi * (1:m) / (m + 1));
%! exact = sort((t + (1 + 0.1i) * t.')(:)) / (2 - 0.5i);
%! assert_same(diag(D), exact(1:4), 1e-13);
%! assert(norm(A * X - B * X * D) < 1e-10 && flag == 0);

%!test
%! assert(~isempty(strfind(get_help_text('csym_eig'), '[X, D] = csym_eig(A, B)')));
%! assert(~isempty(strfind(get_help_text('csym_eigs'), 'csym_eigs(A, B, k, sigma)')));

%!warning id=csym:accuracy csym_eig([1i 1; 1 -1i]);
%!error <is Hermitian> csym_eig([1 1i; -1i 1])
%!error id=csym:notSymmetric csym_eigs(sparse([1 2; 3 4]), 1)
%!error <B is not finite> csym_eig(eye(2), [1 0; 0 NaN])
%!error <not square> csym_eig(ones(2, 3))
%!error <not square> csym_eig(ones(2, 2, 2))
%!error <B has order 3> csym_eig(eye(2), eye(3))
%!error <matrix of numbers> csym_eigs(@(x) x, 1)
%!error <k must be> csym_eigs(eye(3), 4)
%!error <sigma must be> csym_eigs(eye(3), 1, 'lr')
%!error id=csym:noResult csym_eig(1e308 * ones(2))

%!test % the manual's lines, but for the path, which is set
%! block = regexp(fileread('../../../../docs/matlab.md'), '```matlab\naddpath[^\n]*(.*?)```', 'tokens', 'once');
%! evalc(block{1});
%! assert([diag(D); e], [-0.8; 0.8; 0.8], 1e-14);
