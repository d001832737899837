# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The constants that the project defines, and the tables of libraries that it could have changed.
    class Constants < Kind
      NAME = 'constant'

      def names(scope)
        [*([['Object', Object]] if scope == :project), *project.modules(scope)].each do |owner, mod|
          all = Builtin.on_module(:constants, mod, false)
          chosen = scope == :project ? of_the_project(mod, all) : all.select { |name| site(mod, name) }
          chosen.each { |name| yield owner, name.to_s }
        end
      end

      def comes_with_code?
        true
      end

      def in_modules?
        true
      end

      def label(owner, name)
        owner == 'Object' ? name : "#{owner}::#{name}"
      end

      def read(owner, name)
        mod = project.find(owner)
        mod ? project.constant(mod, name) : ABSENT
      end

      def listed?(owner, name, value)
        case value
        when Module then !test_class?(value) && defined_here?(project.find(owner), name)
        when Hash, Array then !Builtin.on_object(:frozen?, value) || defined_here?(project.find(owner), name)
        else defined_here?(project.find(owner), name)
        end
      end

      def write(owner, name, value)
        mod = project.find(owner)
        Builtin.on_module(:remove_const, mod, name) unless Builtin.same?(read(owner, name), ABSENT)
        Builtin.on_module(:const_set, mod, name, value)
      end

      # What the application's own files define stays: they would not be loaded a second time.
      def remove(owner, name)
        mod = project.find(owner)
        Builtin.on_module(:remove_const, mod, name) if project.test_code?(site(mod, name))
      end

      private

      # Object alone has hundreds of constants, and this is asked after every test.
      def of_the_project(mod, all)
        return all if all.empty?

        @chosen ||= {}.compare_by_identity
        known, chosen = @chosen[mod]
        return chosen if known == all

        chosen = all.select { |name| defined_here?(mod, name) && !test_class?(project.constant(mod, name)) }
        @chosen[mod] = [all, chosen]
        chosen
      end

      def test_class?(value)
        Builtin.a?(Module, value) && project.test_class?(value)
      end

      def defined_here?(mod, name)
        project.relative(site(mod, name))
      end

      # Ruby's own constants have no site. They include ARGV.
      def site(mod, name)
        Builtin.on_module(:const_source_location, mod, name, false)&.first
      end
    end
  end
end
