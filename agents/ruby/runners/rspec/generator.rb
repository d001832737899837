# frozen_string_literal: true

module Mtbisect
  module RSpec
    # Ruby's random generator as the boot left it. A fork reseeds it, which undoes the `Kernel.srand config.seed` of
    # many a spec_helper.rb.
    class Generator
      # Seeds that Ruby picks by itself have 128 bits.
      CHOSEN_SEEDS = (0...(2**64)).freeze

      def initialize(configuration)
        @configuration = configuration
        @seed = Random.seed if CHOSEN_SEEDS.cover?(Random.seed)
        @follows_order = @seed == configuration.seed
      end

      # Whether seeding it again brings it back. Drawing a number to find out would change what the tests draw.
      def restorable?
        !@seed || %i[state left].all? { |part| Random.__send__(part) == Random.new(@seed).__send__(part) }
      end

      def restore
        srand(@follows_order ? @configuration.seed : @seed) if @seed
      end
    end
  end
end
