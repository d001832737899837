# frozen_string_literal: true

module Mtbisect
  module Leaks
    # A task that compares the end of the stretch with its start. What a file leaves as it is required is a change of
    # its own, and is the clean value of each slot from then on. A subclass defines `finish`.
    class Comparison < Stretch
      # Each takes a search of all objects for new modules.
      MOST_LOADS_WITHIN = 20

      def loading(load, &original)
        return @first_uses.paused(&original) unless (following = @schedule.delete(load.feature))

        @first_uses.paused do
          Leaks.attempt('comparing before a file loads') { compare }
          @witness = Leaks.attempt('comparing before a file loads') { witness_of(load) }
          yield.tap { Leaks.attempt('comparing after a file has loaded') { loaded(load, @witness, following) } }
        end
      ensure
        @witness = nil
      end

      # The outer file may go on to change what this one has defined.
      def loaded_within
        return unless @witness && (@loads_within += 1) <= MOST_LOADS_WITHIN

        Leaks.attempt('reading a file that another has loaded') { @witness.grow([]) }
      end

      def reloading(load)
        @first_uses.paused do
          Leaks.attempt('comparing before a file loads') { compare }
          yield.tap { Leaks.attempt('comparing after a file has loaded') { @ledger.add(@baseline.advance, load) } }
        end
      end

      private

      def start
        @schedule = Survey.schedule(request[:survey] || [])
        @requirements = []
        @ledger = Ledger.new
        load_ahead(@schedule.delete(nil))
        @loads_within = 0
        @baseline = new_baseline
        @first_uses = FirstUses.new(project) { |holder, made| @ledger.add(@baseline.adopt(holder, made)) }
      end

      def close
        @first_uses.stop
        super
      end

      def changes
        compare
        @ledger.changes + @requirements
      end

      def compare
        @ledger.add(@baseline.advance)
      end

      # The Walk that is to see what this load changes, if the task needs to know.
      def witness_of(_load); end

      def loaded(load, witness, following)
        load_ahead(following)
        differences = @baseline.advance
        @baseline.grow(differences)
        return unless witness

        differences = witness.advance unless witness.equal?(@baseline)
        requirement = Requirement.new(load, differences, distance_of(load))
        @requirements << requirement unless requirement.empty?
      end

      # The victim is likely to need what the application loads, and what a test file loads at its top.
      def distance_of(load)
        request[:stretch][:kind] != 'load' && project.test_code?(load.site&.first) ? 1 : 2
      end

      def load_ahead(features)
        features.each { |feature| Leaks.attempt('loading a file ahead of its time') { require feature } }
      end

      def undo(changes)
        # One that is only partly undone has to be made again too.
        @undone = changes
        session.emit('undone', ids: changes.select(&:undo).map(&:id))
      end

      def whole_walk
        Walk.new(project, facets, Facets::OF_PROCESS, rules[:walk])
      end

      def new_baseline
        Follower.new(facets, request[:ids].grep_v(/\A\["(?:require|load)"/))
      end
    end
  end
end
