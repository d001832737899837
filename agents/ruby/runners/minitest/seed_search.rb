# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Finds a seed under which Minitest itself runs some tests in a given order. Minitest shuffles the list of all
    # loaded classes, so the order of a full run does not survive the loading of fewer files.
    class SeedSearch
      SEEDS = (1...0xFFFF).freeze
      SECONDS = 5

      def initialize(entries)
        @wanted = entries.map(&:node)
      end

      # The block is Minitest's own loop over the classes. Each class notes its tests instead of running them, which
      # leaves this process unfit for anything else.
      def find(preferred)
        rehearse_only
        deadline = Real.seconds + SECONDS
        [*preferred].chain(SEEDS).lazy.take_while { Real.seconds < deadline }.find do |seed|
          @order = []
          Internals.seed(seed)
          yield
          @order == @wanted
        end
      end

      private

      def rehearse_only
        note = ->(klass) { @order.concat([klass].product(klass.runnable_methods) & @wanted) }
        rehearsal = proc { |*| note.call(self) }
        Internals.runnables.each do |klass|
          klass.singleton_class.prepend(Module.new { define_method(Internals.class_entry_point, &rehearsal) })
        end
      end
    end
  end
end
